-- status: 0 is normal, 1 is stopped. del_flag: 0 is present, 2 is deleted. Sessions are in Redis.
create table sys_dept (dept_id bigint auto_increment primary key, parent_id bigint default 0, ancestors varchar(50) default '', dept_name varchar(30) default '', order_num int default 0,
  leader varchar(20), phone varchar(11), email varchar(50), status char(1) default '0', del_flag char(1) default '0', create_by varchar(64) default '', create_time datetime, update_by varchar(64) default '', update_time datetime);
create table sys_user (user_id bigint auto_increment primary key, dept_id bigint, user_name varchar(30) not null, nick_name varchar(30) not null, user_type varchar(2) default '00',
  email varchar(50) default '', phonenumber varchar(11) default '', sex char(1) default '0', avatar varchar(100) default '', password varchar(100) default '', status char(1) default '0',
  del_flag char(1) default '0', login_ip varchar(128) default '', login_date datetime, pwd_update_date datetime,
  create_by varchar(64) default '', create_time datetime, update_by varchar(64) default '', update_time datetime, remark varchar(500));
create table sys_user_role (user_id bigint not null, role_id bigint not null, primary key (user_id, role_id));
create table sys_user_post (user_id bigint not null, post_id bigint not null, primary key (user_id, post_id));
create table sys_logininfor (info_id bigint auto_increment primary key, user_name varchar(50) default '', ipaddr varchar(128) default '', login_location varchar(255) default '',
  browser varchar(50) default '', os varchar(50) default '', status char(1) default '0', msg varchar(255) default '', login_time datetime);

insert into sys_dept (dept_id, dept_name, leader, email) values (100, 'Harbour', 'Ben', 'office@example.com');
insert into sys_user (user_id, dept_id, user_name, nick_name, email, password, status, del_flag, pwd_update_date, create_time) values
  (1, 100, 'admin', 'Ben', 'ben@example.com', '$2a$10$qkrKsz51zxy/j2SgbeCZOe/cVwEgxt/GY822.416EGfe7wJiygU/i', '0', '0', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  (100, 100, 'ana', 'Ana', 'ana@example.com', '$2a$10$W9M1BbnziQAhSvKU2qo9eesAia/3SASkNcMqLaJPoWyDU7DC3Hj2O', '0', '0', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  (101, 100, 'cleo', 'Cleo', 'cleo@example.com', '$2a$10$0TSzYGcgS2XeRsLQXbEkGuqScA4/eOeOBxhoNfNdnFDnOB.bCLTqy', '1', '0', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  (102, 100, 'dev', 'Dev', 'dev@example.com', '$2a$10$HFy2EezA7f/ZVXEML8BqwO0C2nO4zi2RotrH/mNK0Fjauba.0KwsG', '0', '2', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into sys_user_role values (1, 1), (100, 2), (101, 2);
insert into sys_user_post values (100, 4);
insert into sys_logininfor (user_name, ipaddr, login_time) values ('ana', '192.0.2.1', '2026-01-05 09:00:00');
