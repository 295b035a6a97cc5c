-- There are no foreign keys. `user` also holds organizations (type 1). Sessions are kept in memory.
create table version (id bigint auto_increment primary key, version bigint);
create table user (
  id bigint auto_increment primary key, lower_name varchar(255) not null unique, name varchar(255) not null unique, full_name varchar(255),
  email varchar(255) not null, passwd varchar(255) not null, login_source bigint not null default 0, login_name varchar(255), type int,
  location varchar(255), website varchar(255), rands varchar(10), salt varchar(10), created_unix bigint, updated_unix bigint,
  last_repo_visibility tinyint(1), max_repo_creation int not null default -1, is_active tinyint(1), is_admin tinyint(1), allow_git_hook tinyint(1),
  allow_import_local tinyint(1), prohibit_login tinyint(1), avatar varchar(2048) not null, avatar_email varchar(255) not null,
  use_custom_avatar tinyint(1), num_followers int, num_following int not null default 0, num_stars int, num_repos int, description varchar(255),
  num_teams int, num_members int);
create table email_address (
  id bigint auto_increment primary key, uid bigint not null, email varchar(254) not null, is_activated tinyint(1) not null default 0, unique (uid, email));
create table access_token (
  id bigint auto_increment primary key, uid bigint, name longtext, sha1 varchar(40) unique, sha256 varchar(64) not null unique,
  created_unix bigint, updated_unix bigint, key (uid));
create table two_factor (id bigint auto_increment primary key, user_id bigint unique, secret varchar(255), created_unix bigint);
create table two_factor_recovery_code (id bigint auto_increment primary key, user_id bigint, code varchar(11), is_used tinyint(1));
create table follow (id bigint auto_increment primary key, user_id bigint not null, follow_id bigint not null, unique (user_id, follow_id));
create table star (id bigint auto_increment primary key, uid bigint not null, repo_id bigint not null, unique (uid, repo_id));

insert into user (lower_name, name, email, passwd, salt, rands, type, login_source, prohibit_login, avatar, avatar_email) values
  ('ana', 'Ana', 'ana@example.com', '0fbea684367eb44d4dea147554b27182fc4e1ad1f85327cd3128ac43c2c3d7e99ecf2c5de758a95905c425d85983bee25eef', 'Xht2YkdtGw', 'f8d6b8355a', 0, 0, 0, '042ca6e9e96f192dc31157d85993fa78', 'ana@example.com'),
  ('ben', 'Ben', 'ben@example.com', '713e42c989dfeb9c4ef27c0d20d139226715b51154c4a0f4077faa2751c98f4cecd9dcd94a240f2d74d22e4f28e7fd7f355e', 'G8bcuYZmn9', '9c1772b7df', 0, 0, 0, 'c7ab7cf308445d813da180790599c97b', 'ben@example.com'),
  ('cleo', 'Cleo', 'cleo@example.com', '19d1c1ce8cd9721abadd845759e14c386f636e178d4ef4e77297dd6e6a698c0455cbfd3acae1c7e9a126a56a5c93f2d1636e', 'fEN8Pz3dKu', '0bc62f10fe', 0, 0, 1, '840c8dc390694aba4cd1499a85d287bc', 'cleo@example.com'),
  ('dev', 'Dev', 'dev@example.com', 'ff52ab58abd711c15d4b51b429ebb8b4eeae91dad34a0087240168b92c5885178ec36f1b3ec7557bc097801b72a113140d01', 'yaz09UpY7I', '488a4eeb0a', 0, 1, 0, '538734a64b585847e3da26a805f4965c', 'dev@example.com'),
  ('harbour', 'Harbour', 'harbour@example.com', '', '4b4aefa59a', '480a1b5cf7', 1, 0, 0, '', '');
update user set is_active = 1, is_admin = (id = 2), created_unix = 1767600000, updated_unix = 1767600000;
insert into email_address values (1, 1, 'ana.alder@example.com', 1);
insert into access_token values (1, 1, 'CI', '7bef6ee5baf8beb67a0bff1016d41cf97c335d3a', '79ef049a6601bd73df2664bfc0b3191010004ee4678bfda78bab3204f311b3de', 1767600000, 0), (2, 2, 'CI', '41689fdd88e2e7f98ac7f07da31384f6d702e5a3', '45256fa9536ea809339956664257c67c3e8776ef30b8a63dbe7b81ea8ca4354c', 1767600000, 0);
insert into two_factor values (1, 1, 'c2VhbGVk', 1767600000);
insert into two_factor_recovery_code values (1, 1, 'abcde-fghij', 0);
insert into follow values (1, 1, 2);
insert into star values (1, 1, 7);
