-- groups, households and recipes are shortened. login_attemps and update_at are spelt so.
create table alembic_version (version_num varchar(32) not null primary key);
create table groups (id char(32) not null primary key, name varchar not null);
create table households (id char(32) not null primary key, name varchar not null, group_id char(32) not null references groups (id));
create table recipes (id char(32) not null primary key, name varchar not null, group_id char(32) not null references groups (id), user_id char(32) references users (id));
create table users (
  created_at datetime, update_at datetime, id char(32) not null primary key, full_name varchar, username varchar, email varchar, password varchar,
  admin boolean, advanced boolean, group_id char(32) not null references groups (id), cache_key varchar, can_manage boolean, can_invite boolean,
  can_organize boolean, owned_recipes_id char(32) references recipes (id), login_attemps integer, locked_at datetime,
  auth_method varchar(6) not null default 'MEALIE', household_id char(32) references households (id), can_manage_household boolean);
create unique index ix_users_email on users (email);
create unique index ix_users_username on users (username);
create table password_reset_tokens (
  created_at datetime, update_at datetime, id integer not null primary key, user_id char(32) not null references users (id),
  token varchar(64) not null unique);
create table long_live_tokens (
  created_at datetime, update_at datetime, id integer not null primary key, name varchar not null, token varchar not null,
  user_id char(32) references users (id));
create table users_to_recipes (
  user_id char(32) not null references users (id), recipe_id char(32) not null references recipes (id), rating float, is_favorite boolean not null,
  id char(32) not null, created_at datetime, update_at datetime, primary key (user_id, recipe_id, id));

insert into alembic_version values ('0a1b2c3d4e5f');
insert into groups values ('af3c9a1e5b7d4c28a60e41d7b92c5f0a', 'Home');
insert into households values ('bf3c9a1e5b7d4c28a60e41d7b92c5f0b', 'Family', 'af3c9a1e5b7d4c28a60e41d7b92c5f0a');
with people (id, name, method, hash) as (values
  ('1f3c9a1e5b7d4c28a60e41d7b92c5f01', 'ana', 'MEALIE', '$2b$12$mDwJm9PomYZ6UQ95caGEXeapthF6TALmpMSoeOwfAkNKVWg.7R3aq'),
  ('2f3c9a1e5b7d4c28a60e41d7b92c5f02', 'ben', 'MEALIE', '$2b$12$ayllBYCrYFGKs2FGLb3gqeETaLVprCb.yt7bBp.NFkXnRmdQwRqgi'),
  ('3f3c9a1e5b7d4c28a60e41d7b92c5f03', 'cleo', 'MEALIE', '$2b$12$b/4Qb6cF3rEfWg3VDo8EreuwE06.YDsCj.oMlDHRbKIEIdDY.kP5.'),
  ('4f3c9a1e5b7d4c28a60e41d7b92c5f04', 'dev', 'LDAP', 'LDAP'), ('5f3c9a1e5b7d4c28a60e41d7b92c5f05', 'eli', 'OIDC', 'OIDC'))
insert into users select '2026-01-05 09:00:00.000000', '2026-01-05 09:00:00.000000', id, name, name, name || '@example.com', hash, name = 'ben', 0,
  'af3c9a1e5b7d4c28a60e41d7b92c5f0a', '1234', 0, 1, 0, null, 0, null, method, 'bf3c9a1e5b7d4c28a60e41d7b92c5f0b', 0 from people;
-- Cleo is locked for a day after too many wrong passwords. Mealie lets her reset, so she is not barred.
update users set login_attemps = 5, locked_at = datetime('now') where username = 'cleo';
insert into password_reset_tokens (created_at, update_at, user_id, token)
select datetime('now'), datetime('now'), id, hex(randomblob(16)) from users where username in ('ana', 'ben');
insert into long_live_tokens (created_at, update_at, name, token, user_id)
select created_at, created_at, 'Kitchen tablet', 'jwt.of-' || username || '.long', id from users where username in ('ana', 'ben');
insert into recipes values ('cf3c9a1e5b7d4c28a60e41d7b92c5f0c', 'Fish soup', 'af3c9a1e5b7d4c28a60e41d7b92c5f0a', '1f3c9a1e5b7d4c28a60e41d7b92c5f01');
insert into users_to_recipes values ('1f3c9a1e5b7d4c28a60e41d7b92c5f01', 'cf3c9a1e5b7d4c28a60e41d7b92c5f0c', 5, 1, 'df3c9a1e5b7d4c28a60e41d7b92c5f0d', null, null);
