-- Every table carries DB_PREFIX. Sessions are files, so the sessions table stays empty.
create table k7q_migrations (id int unsigned auto_increment primary key, migration varchar(191) not null, batch int not null);
create table k7q_users (id int unsigned auto_increment primary key, name varchar(191) not null, email varchar(191) not null, password varchar(191) not null, remember_token varchar(100),
  last_logged_in_at timestamp null, locale varchar(191) not null default 'en-GB', landing_page varchar(70) default 'dashboard', enabled tinyint(1) not null default 1,
  created_from varchar(100), created_by int unsigned, created_at timestamp null, updated_at timestamp null, deleted_at timestamp null, unique (email, deleted_at));
create table k7q_password_resets (email varchar(191) not null, token varchar(191) not null, created_at timestamp null, key (email));
create table k7q_sessions (id varchar(191) not null unique, user_id int unsigned, ip_address varchar(45), user_agent text, payload text not null, last_activity int not null);
create table k7q_user_companies (user_id int unsigned not null, company_id int unsigned not null, primary key (user_id, company_id));
create table k7q_roles (id int unsigned auto_increment primary key, name varchar(191) not null unique, display_name varchar(191) not null, description varchar(191), created_at timestamp null, updated_at timestamp null);
create table k7q_user_roles (user_id int unsigned not null, role_id int unsigned not null, user_type varchar(191) not null, primary key (user_id, role_id, user_type), foreign key (role_id) references k7q_roles (id));
create table k7q_settings (id int unsigned auto_increment primary key, company_id int not null, `key` varchar(191) not null, value text);

insert into k7q_users (name, email, password, remember_token, enabled, deleted_at, created_from, created_at, updated_at) values
  ('Ana', 'ana@example.com', '$2y$10$kbaEYTh4mMXtjeDQp91XRuwVfM9dhy2qwtoLryi6GBePZmMutEfhu', 'd66e2127cdbf64805653f1e34bdd0da1ead4662275cc9ffddc038a372707', 1, null, 'core::ui', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('Ben', 'ben@example.com', '$2y$10$nqgfu0N6A8XpBgyL3XYR/eHxfmJYoJ7E7z6PqN6Q2xUFIICAVEAqW', 'bbe8618ccb866c6922a9b33ca0afef11b7de27484fdcf431b6fdca75d221', 1, null, 'core::ui', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('Cleo', 'cleo@example.com', '$2y$10$jEanKtIqHgR2z9YYPTtfr.6nS47jABUI.qFRuCS5kfpvyMMAxfk.G', null, 0, null, 'core::ui', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('Dev', 'dev@example.com', '$2y$10$2RKu1VgFQhexvaUt3je1Je8c7xSoZCIZuCHsB.GeHbzM8wU3wh/Ga', null, 1, '2026-01-05 09:00:00', 'core::ui', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into k7q_password_resets values ('ana@example.com', '$2y$10$wNSf8y1y2aH/O0beNWRpv.Pc4OJnhYZTXcSqR4.reJohQx/hF/FXm', now()), ('ben@example.com', '$2y$10$EjaSpi3qkOrnfuUhGKSBvupac8u24PjyG3Yb/DFWOmrseAWJs9nvC', now());
insert into k7q_user_companies select id, 1 from k7q_users;
insert into k7q_roles values (1, 'manager', 'Manager', null, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into k7q_user_roles select id, 1, 'users' from k7q_users;
insert into k7q_settings values (1, 1, 'company.email', 'office@example.com');
